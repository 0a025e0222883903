# A sample: this customer is invented.
name: ООО «Заказчик» (пример)
address: Адрес заказчика (пример)
contacts: Метролог заказчика (пример)
