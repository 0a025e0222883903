number: "000000001"
