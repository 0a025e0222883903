number: "000000029"
