mod designing;
mod everyday;
mod inspecting;
mod mishaps;
mod signing;
mod window;
