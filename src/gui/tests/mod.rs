mod everyday;
mod mishaps;
mod window;
