// The reference data sets in the form that their configurations in scenarios/comparisons describe.
import { type Data, mapData } from './data.js';

const only = (data: Data, keeps: (row: number) => boolean): Data =>
  mapData(data, (values) => values.filter((_, row) => keeps(row)));
const product = (first: Float64Array, second: Float64Array): Float64Array =>
  first.map((value, row) => value * second[row]);

export function airQuality({ ozone_high: ozone, temp_high: heat, month, count }: Data): Data {
  const data: Data = { count, ozone, heat, ozoneHeat: product(ozone, heat) };
  for (const number of [6, 7, 8, 9]) {
    const own = (data[`m${number}`] = month.map((each) => Number(each === number)));
    [data[`ozoneM${number}`], data[`heatM${number}`]] = [product(ozone, own), product(heat, own)];
  }
  return data;
}

export function macro(data: Data): Data {
  const series = Object.fromEntries(Object.entries(data).filter(([name]) => name !== 'date'));
  return mapData(series, (values, name) =>
    values.slice(0, 200).map((value) => (name === 'FEDFUNDS' ? value / 100 : 4 * Math.log(value))),
  );
}

export function exchange({ cad_per_usd: prices }: Data): Data {
  return { return: prices.slice(1, 2968).map((price, row) => -100 * Math.log(price / prices[row])) };
}

export function rice({ FMERCODE, PROD, AREA, LABOR, NPK, OTHER }: Data): Data {
  return { FMERCODE, ...mapData({ PROD, AREA, LABOR, NPK, OTHER }, (values) => values.map(Math.log)) };
}

export function epilepsy({ period, ...data }: Data): Data {
  const post = period.map((each) => Number(each > 0));
  return only({ ...data, post, treatedPost: product(data.treated, post) }, (row) => data.subject[row] !== 49);
}
