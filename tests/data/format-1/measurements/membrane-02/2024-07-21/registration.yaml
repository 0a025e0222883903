number: "000000034"
