number: "000000012"
