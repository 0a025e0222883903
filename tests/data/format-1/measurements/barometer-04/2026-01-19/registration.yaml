number: "000000008"
