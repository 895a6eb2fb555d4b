// Prints the type errors of the project in the current folder, for the files whose paths match the argument.
// tsc would also check every file that these import.
import ts from 'typescript';

const wanted = new RegExp(process.argv[2]);
const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
const files = fileNames.filter((file) => wanted.test(file));
const program = ts.createProgram(files, options);
for (const file of files) {
  for (const { messageText } of program.getSemanticDiagnostics(program.getSourceFile(file))) {
    console.log(`${file}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
  }
}
