number: "000000040"
