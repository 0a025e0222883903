number: "000000018"
