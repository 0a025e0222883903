"""What a person does, a file each. Nothing here prints: the terminal and the desk both call it."""
