import Papa from 'papaparse';

/** A space stands for any run of spaces and tabs. A line break never occurs within a line, so it means one column. */
export type Separator = ',' | ';' | '\t' | '|' | ' ' | '\n';

/** The cells of a record, or what is wrong with its quotes. */
export type Split = string[] | 'unclosed' | 'misquoted';

/** Returns a function that splits the text of one record. */
export function createSplitter(separator: Separator): (text: string) => Split {
  const delimiter = separator === '\n' ? '\u001f' : separator;
  const parser = new Papa.Parser({ delimiter, newline: '\n' });
  const spaceBeforeQuote = new RegExp(`(^|[${delimiter}]) +"`, 'g');

  return (record) => {
    const text = separator === ' ' ? record.trim().replace(/[ \t]+/g, ' ') : record;
    if (!text.includes('"')) return text.split(delimiter);
    const tidy = text.replace(spaceBeforeQuote, '$1"');
    const { data, errors } = parser.parse(tidy.endsWith(' ') ? tidy.trimEnd() : tidy, 0, false) as Papa.ParseResult<
      string[]
    >;
    if (errors.length === 0) return data[0];
    return errors.every(({ code }) => code === 'MissingQuotes') ? 'unclosed' : 'misquoted';
  };
}

export function isBlank(cell: string): boolean {
  return cell.trim() === '';
}
