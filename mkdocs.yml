# The site's theme. poverka adds the pages, and takes the name and the language from lab.yaml.
site_name: poverka
docs_dir: instruments  # MkDocs needs a folder that exists; poverka publishes nothing from this one
theme:
  name: material
  font: false  # web fonts would be fetched from another server
  icon:
    logo: material/scale-balance
  features: [navigation.tabs]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
      toggle: {icon: material/weather-night}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey
      toggle: {icon: material/weather-sunny}
extra:
  generator: false
plugins:
  - search:
      lang: [ru, en]
  - poverka
