# A sample: this card is synthetic.
name: Стандартный образец вязкости
type: СО (пример)
serial: "007"
registry_number: ГСО 00000-0000
manufacture_year: 2026
standard_kind: ses
certified_values: 10,0 мм²/с
certificates:
- number: ПРИМЕР-21
  issued: 2026-01-10
  valid_until: 2028-01-09
