import { load, measure } from './workload';

interface Filter {
  m: number;
  add(key: string): void;
  test(key: string): boolean;
}

const { BloomFilter } = load<{
  BloomFilter: { withTargetError(capacity: number, fpp: number): Filter };
}>('bloomfilter');

measure((capacity, fpp) => {
  const filter = BloomFilter.withTargetError(capacity, fpp);
  return { bits: filter.m, add: (key) => filter.add(key), mightContain: (key) => filter.test(key) };
});
