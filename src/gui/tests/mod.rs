mod designing;
mod everyday;
mod inspecting;
mod mishaps;
mod window;
