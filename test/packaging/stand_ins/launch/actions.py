from launch import Action

DeclareLaunchArgument = ExecuteProcess = GroupAction = LogInfo = OpaqueFunction = Shutdown = Action
