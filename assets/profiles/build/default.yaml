description: The build tool's usual build
