export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  convert: (value: From, key: string) => To,
): Record<string, To> {
  const entries = Object.entries(record).map(([key, value]) => [key, convert(value, key)] as const);
  return Object.fromEntries(entries);
}

export function filterRecord<Value>(
  record: Readonly<Record<string, Value>>,
  keeps: (value: Value, key: string) => boolean,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).filter(([key, value]) => keeps(value, key)));
}
