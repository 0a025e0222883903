number: "000000031"
