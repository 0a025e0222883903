number: "000000039"
