number: "000000036"
