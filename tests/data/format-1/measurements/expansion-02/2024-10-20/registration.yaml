number: "000000013"
