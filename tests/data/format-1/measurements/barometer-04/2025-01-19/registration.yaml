number: "000000007"
