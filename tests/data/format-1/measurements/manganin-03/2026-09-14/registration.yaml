number: "000000027"
