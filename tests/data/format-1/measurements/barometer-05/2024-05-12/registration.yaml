number: "000000009"
