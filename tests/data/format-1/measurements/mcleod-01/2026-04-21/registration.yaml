number: "000000028"
