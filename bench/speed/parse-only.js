// A lower bound on a replay's time: reads a CSV file into numbers with the command's own parser, and does nothing else.
import { createReadStream } from 'node:fs';
import Papa from 'papaparse';

let total = 0;
Papa.parse(createReadStream(process.argv[2], 'utf8'), {
  delimiter: ',',
  chunk({ data }) {
    for (const cells of data) for (const cell of cells) total += Number(cell) || 0;
  },
  complete: () => console.log(total),
});
