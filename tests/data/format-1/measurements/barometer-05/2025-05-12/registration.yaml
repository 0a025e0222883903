number: "000000010"
