// Fails if no font has the text; poverka uses it to name such a character.
#json("/given.json").text
