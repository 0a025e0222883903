number: "000000037"
