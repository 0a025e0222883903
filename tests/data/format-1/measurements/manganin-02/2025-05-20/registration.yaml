number: "000000023"
