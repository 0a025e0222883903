# yaml-language-server: $schema=.schemas/lab.json
# Заполните до первой поверки: эти сведения печатаются в документах.
# Fill this in before the first verification: it is printed on the documents.
format: 1
name: Поверочная лаборатория        # наименование организации / the organisation
accreditation:                      # номер записи об аккредитации / accreditation number
mark:                               # шифр знака поверки, русскими буквами / cipher of the verification mark
site_url:                           # адрес сайта для QR-кодов / the site's address, for QR codes
public_url:                         # адрес открытого сайта, без имён владельцев / the public site's, which names no owner
language: ru                        # ru | en
head:
  name: Руководитель лаборатории    # фамилия и инициалы / name
  title: Начальник лаборатории      # должность / job title
verifiers:
  # verifier-1:
  #   name:                         # фамилия и инициалы / name
  #   authorised_until:             # допущен к поверке до / authorised until
require_seal: false                 # true: в main попадают только оформленные поверки / only sealed sessions merge
allow_deviations: false             # true: допускаются отступления от методики / sessions may waive process checks
