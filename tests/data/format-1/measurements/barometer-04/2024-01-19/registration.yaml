number: "000000006"
