# One problem of each quick family of the calibration benchmark. Its whole run is in docs/results.md.
find_program(calibration_python python3 NO_CACHE)
set(families poisson layer waves nonlinear holes corner plate elasticity insulated stiff orbit growth heat wave front
             diffusion_fit function_fit loaded_beam ring_source doses option control memory drum well resonance)
add_test(NAME calibration COMMAND "${calibration_python}" -B "${PROJECT_SOURCE_DIR}/benchmarks/calibration/calibrate.py"
                                  --program $<TARGET_FILE:pwnn-run> --rounds 1 --fair ${families})

# Easy draws of the families that provoke faults, so that their truths and the judging of quantities stay right.
set(mild_families latent_lump conductivity_peak reaction_sheet monod_slab extreme_line regrowth exit_side layer_flux
                  moving_spot short_wall corner_flux delta_well density blend_in_time)
add_test(NAME calibration_truths
         COMMAND "${calibration_python}" -B "${PROJECT_SOURCE_DIR}/benchmarks/calibration/calibrate.py"
                 --program $<TARGET_FILE:pwnn-run> --rounds 1 --fair --mild ${mild_families})
