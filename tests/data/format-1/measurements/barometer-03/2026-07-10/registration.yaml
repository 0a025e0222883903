number: "000000004"
