number: "000000016"
