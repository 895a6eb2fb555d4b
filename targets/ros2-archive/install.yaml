- type: apt-key-source
  repo-name: ROS 2
  repo-url: http://packages.ros.org/ros2/ubuntu
  repo-components: [main]
  source-file: ros2.list
  key-url: https://raw.githubusercontent.com/ros/rosdistro/master/ros.key
  key-fingerprint: C1CF6E31E6BADE8868B172B4F42ED6FBAB17C654
  key-file: /usr/share/keyrings/ros-archive-keyring.gpg
