number: "000000030"
