number: "000000017"
