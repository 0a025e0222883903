number: "000000044"
