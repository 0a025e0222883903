number: "000000014"
