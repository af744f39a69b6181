//! closed RATINGS: builds a compressed map from each title to its rating, stores it, and asks every key.
use compressed_map::{BuildOptions, CompressedMap, STD_BINCODE_CONFIG};
use std::collections::HashMap;

fn main() {
    let text = std::fs::read_to_string(std::env::args().nth(1).unwrap()).unwrap();
    let ratings: HashMap<&str, u8> = text
        .lines()
        .skip(1)
        .map(|line| {
            let mut fields = line.split('\t');
            let key = fields.next().unwrap();
            let rating: f64 = fields.next().unwrap().parse().unwrap();
            (key, (rating + 0.5).floor() as u8)
        })
        .collect();
    let map: CompressedMap<&str, u8> =
        CompressedMap::build(&ratings, &mut BuildOptions::default()).unwrap();
    let bytes = bincode::encode_to_vec(&map, STD_BINCODE_CONFIG).unwrap();
    std::fs::write("map", &bytes).unwrap();
    let right = ratings.iter().filter(|(key, rating)| map.query(key) == *rating);
    println!("{{\"right\": {}, \"bytes\": {}}}", right.count(), bytes.len());
}
