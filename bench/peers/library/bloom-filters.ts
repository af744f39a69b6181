import { load, measure } from './workload';

interface Filter {
  size: number;
  add(key: string): void;
  has(key: string): boolean;
}

const { BloomFilter } = load<{
  BloomFilter: { create(capacity: number, fpp: number): Filter };
}>('bloom-filters');

measure((capacity, fpp) => {
  const filter = BloomFilter.create(capacity, fpp);
  return {
    bits: filter.size,
    add: (key) => filter.add(key),
    mightContain: (key) => filter.has(key),
  };
});
