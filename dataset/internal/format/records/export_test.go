package records

var HeldWords = &heldWords
