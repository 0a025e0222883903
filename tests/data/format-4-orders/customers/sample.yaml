name: ООО «Заказчик» (пример)
inn: '0000000018'
address: Адрес (пример)
contacts: Метролог (пример)
publish_owner: false
other_names: [Заказчик]
