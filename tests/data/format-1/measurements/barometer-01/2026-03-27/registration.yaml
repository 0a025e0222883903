number: "000000002"
