number: "000000033"
