"""The ROS 2 node: a client of the control socket, in a process of its own."""
