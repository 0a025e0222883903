number: "000000026"
