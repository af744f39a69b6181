//! sux_filter KEYS: builds a filter of 14 bits from a file of lines, as they stream by, and stores it.
use dsi_progress_logger::no_logging;
use epserde::ser::Serialize;
use std::io::BufRead;
use sux::{bits::BitFieldVec, dict::VFilter, utils::LineLender};

const SAMPLE: usize = 10_000;

fn main() {
    let path = std::env::args().nth(1).unwrap();
    let keys = LineLender::from_path(&path).unwrap();
    let filter = <VFilter<str, BitFieldVec<Box<[u64]>>>>::try_new(keys, 14, no_logging![]).unwrap();
    unsafe { filter.store("filter") }.unwrap();

    let lines = std::io::BufReader::new(std::fs::File::open(&path).unwrap()).lines();
    let found = lines.take(SAMPLE).all(|key| filter.contains(key.unwrap().as_str()));
    println!("{{\"keys\": {}, \"found\": {}}}", filter.len(), found);
}
