number: "000000020"
