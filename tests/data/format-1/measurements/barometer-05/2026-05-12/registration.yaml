number: "000000011"
