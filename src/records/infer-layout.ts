import { ConfigurationError, InputError } from '../errors.js';
import { LIST, labelOf } from './cells.js';
import { describeTime, findTime, holdsClockTimes, holdsDates } from './infer-time.js';
import type { ColumnLayout, Layout, LayoutOptions, TimeLayout } from './layout.js';
import { mostly, profileColumns, stepsOf, type Profile } from './profile.js';
import { resolveName } from './resolve-name.js';
import { nearest } from './suggest.js';
import type { Table } from './table.js';
import { listSome, quote } from './text.js';

const UNNAMED = /^(unnamed_\d+|index_level_\d+)?$/;
const COUNTER_NAME =
  /^(i|idx|index|n|no|nr|offset|step|tick|(row|line|record|sample|seq|sequence)(_?(index|no|num|number))?)$/;
const ID_NAME = /(^|_)(id|uid|uuid|guid)$/;
const CALENDAR_NAME = /^(year|quarter|month|week|weekday|day|hour|minute|second)$/;

/** With fewer rows, even steps may be chance. */
const ROWS_TO_TRUST_STEPS = 8;
/** Text is a category when at most this share of its cells are distinct. */
const MOST_DISTINCT = 0.75;

/** Settles from a stream's first rows which column is the time, which are monitored, and how to read them. */
export function inferLayout(sample: Table, options: LayoutOptions): Layout {
  const profiles = profileColumns(sample);
  const named = resolveOptions(profiles, options, sample.fields !== undefined);
  const free = profiles.filter((profile) => !named.excluded.has(profile) && !named.monitored.has(profile));
  const timeProfile = named.time ?? findTime(free);
  const time = timeProfile ? readAsTime(timeProfile, free, sample) : null;

  const candidates = options.columns ? [] : free.filter(({ name }) => name !== time?.name && name !== time?.clock);
  const reasons = new Map(candidates.map((profile) => [profile, reasonToLeaveOut(profile, options.key !== undefined)]));
  let chosen = options.columns
    ? [...named.monitored]
    : profiles.filter((profile) => named.monitored.has(profile) || reasons.get(profile) === null);
  // A lone column that counts up is what the user came to watch, unless its name says otherwise.
  if (chosen.length === 0) chosen = candidates.filter((profile) => profile.isNumeric && !hasMetadataName(profile));

  const leftOut = candidates
    .filter((profile) => !chosen.includes(profile))
    .map((profile) => ({ name: profile.name, reason: reasons.get(profile)! }));
  if (chosen.length === 0) throw noUsableColumn(time, leftOut);
  return { time, columns: chosen.map(describeColumn), leftOut };
}

/** Whether a column of this text would be monitored if it had come in the first rows. */
export function holdsCategories(name: string, labels: readonly string[]): boolean {
  const profile = profileColumns({ names: [name], columns: [labels], length: labels.length })[0];
  return reasonToLeaveOut(profile, false) === null;
}

interface NamedColumns {
  time: Profile | undefined;
  monitored: Set<Profile>;
  excluded: Set<Profile>;
}

function resolveOptions(profiles: readonly Profile[], options: LayoutOptions, fieldsVary: boolean): NamedColumns {
  const names = profiles.map(({ name }) => name);
  const find = (option: string, wanted: string): Profile => {
    const name = resolveName(wanted, names);
    if (name === undefined) throw unknownColumn(option, wanted, names);
    return profiles[names.indexOf(name)];
  };
  const findAll = (option: string, wanted: string | readonly string[] = []): Profile[] =>
    [wanted].flat().map((name) => find(option, name));

  // The records of one key may well lack a field that another key's have, and rows without the key have their own.
  const mayLack = fieldsVary && options.key !== undefined;
  const isExpected = (name: string): boolean => !mayLack || resolveName(name, names) !== undefined;
  const ignored = findAll('ignore', options.ignore?.filter(isExpected));
  const keys = findAll('key', options.key !== undefined && isExpected(options.key) ? options.key : []);
  const times = findAll('time', options.time);
  const listed = findAll('columns', options.columns).filter((profile) => !ignored.includes(profile));
  const monitored = new Set([...listed, ...findAll('models', options.required), ...findAll('target', options.target)]);

  for (const [option, columns] of Object.entries({ ignore: ignored, key: keys })) {
    const clash = columns.find((profile) => monitored.has(profile));
    if (clash) throw new ConfigurationError(`${option}: column ${quote(clash.name)} is also named to be monitored.`);
  }
  return { time: times.at(0), monitored, excluded: new Set([...ignored, ...keys, ...times]) };
}

function readAsTime(profile: Profile, others: readonly Profile[], sample: Table): TimeLayout {
  const time = describeTime(profile, others, sample.notation?.dateOrder);
  if (time) return time;
  const example = quote(String(profile.cells[0]));
  throw new ConfigurationError(
    `time: column ${quote(profile.name)} holds ${example}, which is neither a date nor a number.`,
  );
}

/** Null for a column worth monitoring. */
function reasonToLeaveOut(profile: Profile, isKeyed: boolean): string | null {
  const { words, cells, numbers, isNumeric } = profile;
  const isWhole = numbers.every(Number.isInteger);
  if (UNNAMED.test(words) && /^[\w\s:]*$/.test(profile.name) && isWhole) return cells.length > 0 ? 'index' : 'blank';
  if (cells.length === 0) return null;
  if (holdsDates(profile)) return 'another time';
  if (isNumeric && isWhole && isCounter(profile, isKeyed)) return 'row counter';
  if (ID_NAME.test(words) && isWhole) return 'id';
  if (isNumeric) return CALENDAR_NAME.test(words) && isWhole ? 'part of a date' : null;
  if (holdsClockTimes(profile)) return 'time of day';
  if (cells.includes(LIST)) return 'list';

  const labels = new Set(cells.map(labelOf));
  const isBoolean = [...labels].every((label) => label === 'true' || label === 'false');
  return isBoolean || labels.size <= MOST_DISTINCT * cells.length ? null : 'free text';
}

/** A counter rises in steps of one, or in equal steps when keys are interleaved, or rises and has a counter's name. */
function isCounter({ words, numbers }: Profile, isKeyed: boolean): boolean {
  const steps = stepsOf(numbers);
  if (COUNTER_NAME.test(words) && steps.every((step) => step > 0)) return true;
  if (numbers.length < ROWS_TO_TRUST_STEPS || steps.some((step) => step <= 0)) return false;
  const usualStep = isKeyed ? Math.min(...steps) : 1;
  // A skipped row leaves a gap of whole steps.
  return mostly(steps, (step) => step === usualStep) && steps.every((step) => step % usualStep === 0);
}

function hasMetadataName({ words }: Profile): boolean {
  return [UNNAMED, COUNTER_NAME, ID_NAME, CALENDAR_NAME].some((pattern) => pattern.test(words));
}

function describeColumn({ name, cells, isNumeric, decimal }: Profile): ColumnLayout {
  if (cells.length > 0 && !isNumeric) return { name, kind: 'category' };
  const ambiguous = decimal ? undefined : cells.find((cell) => /^\W*\d{1,3},\d{3}\W*$/.test(String(cell)));
  if (ambiguous !== undefined) {
    throw new InputError(
      `The comma of ${quote(String(ambiguous))} in column ${quote(name)} could mark decimals or thousands. ` +
        'Name the decimal mark with --decimal comma or --decimal point.',
    );
  }
  return { name, kind: isNumeric ? 'number' : 'empty', ...(decimal === 'comma' && { decimal }) };
}

function unknownColumn(option: string, wanted: string, names: readonly string[]): ConfigurationError {
  const suggestion = nearest(wanted, names);
  const hint =
    suggestion === undefined
      ? `The columns are ${listSome(names.map(quote), 12)}.`
      : `Did you mean ${quote(suggestion)}?`;
  return new ConfigurationError(`${option}: there is no column ${quote(wanted)}. ${hint}`);
}

function noUsableColumn(time: TimeLayout | null, leftOut: Layout['leftOut']): InputError {
  const seen = [...(time ? [{ name: time.name, reason: 'the time' }] : []), ...leftOut];
  const found = listSome(seen.map(({ name, reason }) => `${quote(name)} (${reason})`));
  return new InputError(`There is no column of numbers or categories to monitor${found ? `, only ${found}` : ''}.`);
}
