from launch import Action

Node = Action
