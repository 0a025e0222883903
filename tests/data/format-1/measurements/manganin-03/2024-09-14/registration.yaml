number: "000000025"
