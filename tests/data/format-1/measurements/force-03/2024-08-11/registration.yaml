number: "000000019"
