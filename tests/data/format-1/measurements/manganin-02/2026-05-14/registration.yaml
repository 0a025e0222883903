number: "000000024"
